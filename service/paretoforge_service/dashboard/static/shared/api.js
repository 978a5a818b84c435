// Requests to the public API. Paths are relative to /v1.

import { saveFile } from "./dom.js";
import { exchange } from "./exchange.js";
import { replaceKey, storedKey } from "./key.js";

// Records and lists are answered at once. Anything else may have to wait for a worker.
const RECORD_PATH = /^(jobs|experiments)(\/[^/]+)?$/;
const QUICK_SECONDS = 10;
const SLOW_SECONDS = QUICK_SECONDS + Number(document.body.dataset.querySeconds);

export const root = new URL(document.body.dataset.root, location.origin).href;
export const listOf = (kind) => (kind === "jobs" ? root : `${root}dashboard/${kind}`);
export const pageOf = (kind, id) => `${root}dashboard/${kind}/${id}`;

/** A refusal, with the problem document's `errors`. A `status` of 0 means that no whole answer came. */
export class ApiError extends Error {
  constructor(status, { detail, errors = [] }) {
    super(detail ?? `The service answered with status ${status}.`);
    // Some proxies answer 404 while the service behind them restarts.
    const isFromProxy = status === 404 && !detail;
    const isPassing = [0, 408, 429].includes(status) || status >= 500 || isFromProxy;
    Object.assign(this, { status, errors, isPassing });
  }
}

export const noAnswer = () =>
  new ApiError(0, { detail: "The service does not answer. Check that it is running." });

export const get = async (path, query) => parsed(await send("GET", path, { query }));
export const post = async (path, body, headers, query) =>
  parsed(await send("POST", path, { body, headers, query }));
export const remove = (path) => send("DELETE", path, {});

/** A link cannot carry the key, so the file is fetched and then saved. `name` is used if it has none. */
export async function download(path, query, name) {
  const { headers, blob } = await send("GET", path, { query });
  const given = /filename="(.+)"/.exec(headers.get("Content-Disposition"))?.[1];
  saveFile(blob, given ?? name);
}

async function send(method, path, { query = {}, body, headers: extra }) {
  const url = new URL(`v1/${path}`, root);
  url.search = new URLSearchParams(Object.entries(query).filter(([, value]) => value));
  const seconds = method === "GET" && RECORD_PATH.test(path) ? QUICK_SECONDS : SLOW_SECONDS;
  for (;;) {
    const key = storedKey();
    const headers = { "Content-Type": "application/json", ...extra };
    if (key) headers.Authorization = `Bearer ${key}`;
    const answer = await exchange(url, { method, headers, body: JSON.stringify(body) }, seconds);
    if (!answer) throw noAnswer();
    if (answer.status < 300) return answer;
    const error = new ApiError(answer.status, await parsed(answer).catch(() => ({})));
    if (error.status !== 401) throw error;
    await replaceKey(key, error.message);
  }
}

/** What is not JSON was cut on the way, or is a proxy's own page. */
async function parsed({ blob }) {
  try {
    return JSON.parse(await blob.text());
  } catch {
    throw noAnswer();
  }
}
