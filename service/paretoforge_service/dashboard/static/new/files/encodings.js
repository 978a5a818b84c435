// A file's bytes as text. EPANET for Windows saves in the system's code page, and the file does not say which.

/** By the name that the service knows: who writes in it, and the browser's name for it if that differs. */
export const ENCODINGS = new Map([
  ["windows-1252", ["Western European"]],
  ["windows-1250", ["Central European"]],
  ["windows-1251", ["Cyrillic"]],
  ["windows-1253", ["Greek"]],
  ["windows-1254", ["Turkish"]],
  ["windows-1255", ["Hebrew"]],
  ["windows-1256", ["Arabic"]],
  ["windows-1257", ["Baltic"]],
  ["windows-1258", ["Vietnamese"]],
  ["cp874", ["Thai", "windows-874"]],
  ["gbk", ["Simplified Chinese"]],
  ["cp950", ["Traditional Chinese", "big5"]],
  ["cp932", ["Japanese", "shift_jis"]],
  ["cp949", ["Korean", "euc-kr"]],
]);
// It reads any bytes, and the service writes them back unchanged.
const GUESS = "windows-1252";
const SYNONYMS = { cp936: "gbk" };

/** `{text, guess?}`, from UTF-16 with or without a byte-order mark, or UTF-8, or else a Western encoding. */
export function detect(bytes) {
  const [first, second] = bytes;
  let encoding = "utf-8";
  if ((first === 0xff && second === 0xfe) || second === 0) encoding = "utf-16le";
  if ((first === 0xfe && second === 0xff) || first === 0) encoding = "utf-16be";
  try {
    return { text: decode(bytes, encoding) };
  } catch {
    return { text: decode(bytes, GUESS), guess: GUESS };
  }
}

/** Throws an error that says why, if the bytes cannot be read in `encoding`. */
export function decode(bytes, encoding) {
  const name = encoding.toLowerCase().replaceAll("_", "-");
  // A browser takes these names to mean windows-1252.
  const isLatin1 = /^(latin-?1|iso-?8859-1)$/.test(name);
  const decoder = isLatin1 ? { decode: latin1 } : decoderFor(name);
  try {
    // Windows tools end a file with Ctrl-Z.
    return decoder.decode(bytes).replace(/\x1a+$/, "");
  } catch {
    throw new Error(`It is not in ${encoding}.`);
  }
}

function decoderFor(name) {
  try {
    return new TextDecoder(ENCODINGS.get(name)?.[1] ?? SYNONYMS[name] ?? name, { fatal: true });
  } catch {
    throw new Error(`A browser does not know the encoding ${name}.`);
  }
}

export const hasByteOrderMark = (bytes) =>
  /^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/.test(latin1(bytes.subarray(0, 3)));

/** Each byte as the character of that number. */
const latin1 = (bytes) => new TextDecoder("utf-16le").decode(Uint16Array.from(bytes));
