// A menu of encodings for each network file whose encoding is guessed or named, with words to judge by.

import { byId, element, fill, notice } from "../../shared/dom.js";
import { shortened } from "../../shared/format.js";
import { attachedFile, networkFields } from "./attached.js";
import { ENCODINGS } from "./encodings.js";
import { networksIn } from "./slots.js";

const MOST_WORDS = 6;

/** A choice is written into `spec` as the network's `encoding`, and then `onChange` is called. */
export function showGuesses(spec, onChange) {
  const networks = networksIn(spec).map(([, problem]) => problem.network);
  const named = networks.filter(({ inp_file: name }) => typeof name === "string");
  const byFile = Map.groupBy(named, (network) => attachedFile(network.inp_file));
  const guessed = [...byFile].filter(([file, [first]]) => file && (file.guess || first.encoding));
  fill(
    byId("guesses"),
    guessed.map(([file, users], place) => {
      const choose = (encoding) => {
        for (const network of users) {
          if (encoding) network.encoding = encoding;
          else delete network.encoding;
        }
        onChange();
      };
      return question(file, users[0].encoding, menu(file, users[0].encoding, `encoding-${place}`, choose));
    }),
  );
}

function menu(file, chosen, id, choose) {
  const option = (value, label) => element("option", { value, selected: value === chosen }, label);
  const options = [
    option("", file.guess ? `Guess: ${file.guess}` : "Unicode"),
    ...[...ENCODINGS].map(([name, [script]]) => option(name, `${script} (${name})`)),
    typeof chosen === "string" && !ENCODINGS.has(chosen) && option(chosen, chosen),
  ];
  const onchange = ({ target }) => choose(target.value);
  return element("select", { id, "aria-label": `Encoding of ${file.name}`, onchange }, options);
}

function question(file, chosen, control) {
  let words;
  try {
    words = element("samp", {}, unusualWords(networkFields(file, chosen).inp));
  } catch (error) {
    return notice(
      "bad",
      `${file.name} cannot be read.`,
      error.message,
      " Choose another encoding: ",
      control,
    );
  }
  if (chosen)
    return notice("info", `${file.name} is read as ${chosen}.`, "It has these words:", words, control);
  const advice = "It is not in UTF-8. If these words look wrong, choose the encoding that it was saved in:";
  return notice("warning", `The encoding of ${file.name} is a guess.`, advice, words, control);
}

/** The first few that are not plain ASCII. */
function unusualWords(text) {
  const words = new Set();
  for (const [word] of text.matchAll(/[^ \t\r\n]+/g)) {
    if (/[^\0-\x7f]/.test(word)) words.add(shortened(word, 40));
    if (words.size === MOST_WORDS) break;
  }
  return [...words].join("   ");
}
