// Keeps the visitor's own graphs in IndexedDB, one record each, so that tabs do not overwrite one
// another's. explorer/views/frame/stored_graphs.py is the other end, and writes the records.
/* global worm */

export {}; // which makes it a module to the type checker, too

/**
 * @typedef {object} Bridge
 * @property {(name: string, value?: unknown) => void} send
 * @property {(channel: string, file: File) => Promise<void>} upload
 * @property {Record<string, (argument: never) => unknown>} calls
 * @property {Record<string, (element: HTMLElement, value: never) => void>} setters
 * @property { {travel: (query: string, own: string, ready: Promise<void>) => Promise<void>} } connection
 */

// @ts-expect-error: bridge.js is a classic script
const bridge = /** @type {Bridge} */ (worm);
const NAME = "ising-worm-explorer";
const tabs = new BroadcastChannel(NAME);

/**
 * @template T
 * @param {IDBRequest<T>} request
 * @returns {Promise<T>}
 */
function resultOf(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

async function openDatabase() {
  const request = indexedDB.open(NAME);
  request.onupgradeneeded = () => ["records", "files"].forEach((name) => request.result.createObjectStore(name));
  return resultOf(request);
}

/** @type {Promise<IDBDatabase> | undefined} */
let database;

/**
 * Does the work in one transaction, and ends once that is on the disk.
 * @template T
 * @param {IDBTransactionMode} mode
 * @param {(records: IDBObjectStore, files: IDBObjectStore) => T} work
 */
async function transact(mode, work) {
  const transaction = (await (database ??= openDatabase())).transaction(["records", "files"], mode);
  const done = new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
  const working = async () => work(transaction.objectStore("records"), transaction.objectStore("files"));
  return (await Promise.all([working(), done]))[0];
}

/**
 * @param {string} key
 * @param {boolean} news whether other tabs should hear of it
 * @param {(records: IDBObjectStore, files: IDBObjectStore) => unknown} work
 */
async function write(key, news, work) {
  try {
    await transact("readwrite", work);
    if (news) tabs.postMessage(key);
  } catch {
    document.body.dataset.storageRefused = "";
    bridge.send("stored-refused", key);
  }
}

/** @param {string} record */
function parsed(record) {
  try {
    return JSON.parse(record) ?? {};
  } catch {
    return {}; // the server says that it is damaged
  }
}

/** @param {string} key */
async function sendToServer(key) {
  const [record, file] = await transact("readonly", (records, files) =>
    Promise.all([resultOf(records.get(key)), resultOf(files.get(key))]),
  );
  if (record === undefined) bridge.send("stored-elsewhere-removed", key);
  else if (file || !parsed(record).file) await bridge.upload("stored", new File([record, "\n", file ?? ""], key));
}

// The server takes one file at a time. A graph that cannot be read holds up no other.
let queue = Promise.resolve();
const sendInTurn = (/** @type {string} */ key) => (queue = queue.then(() => sendToServer(key)).catch(() => {}));

// The graph in the address goes first, and then takes the place of the address's copy of it.
async function restore() {
  const query = location.search.slice(1);
  const parts = new URLSearchParams(query);
  const [own, link] = [history.state?.own, parts.get("drawing") ?? parts.get("held")];
  const [keys, records] = await transact("readonly", (records) =>
    Promise.all([resultOf(records.getAllKeys()), resultOf(records.getAll())]),
  );
  const shown = keys.includes(own) ? own : keys.find((_, place) => link && parsed(records[place]).link === link);
  if (shown) await bridge.connection.travel(query, shown, sendInTurn(shown));
  await Promise.all(keys.map((key) => key !== shown && sendInTurn(String(key))));
}

bridge.calls.storeGraph = (/** @type { {key: string, record: string, news: boolean} } */ { key, record, news }) =>
  write(key, news, (records) => records.put(record, key));

bridge.calls.storeFile = (/** @type { {name: string, pieces: string[]} } */ { name, pieces }) => {
  const file = new Blob(pieces.map((piece) => Uint8Array.from(atob(piece), (letter) => letter.charCodeAt(0))));
  // The graph may have been removed while its file was on the way.
  return write(name, true, async (records, files) => (await resultOf(records.count(name))) && files.put(file, name));
};

bridge.calls.forgetGraph = (/** @type {string} */ key) =>
  write(key, true, (records, files) => [records.delete(key), files.delete(key)]);

tabs.onmessage = ({ data }) => sendInTurn(data);

// Where storage is refused there is nothing to restore, and the first write says so.
restore()
  .catch(() => {})
  .then(() => bridge.send("stored-all"));
