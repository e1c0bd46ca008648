// Usage: host.mjs SCENARIO. The database and the SQL come from the environment.
import { execFile } from "node:child_process";
import { once } from "node:events";
import { setImmediate } from "node:timers/promises";
import { promisify } from "node:util";
import { Worker, isMainThread, parentPort } from "node:worker_threads";

import Database from "better-sqlite3";
import { load } from "sqlite-quorum";

function connect() {
  const db = new Database(process.env.DATABASE);
  load(db);
  return db;
}

const indexed = () => connect().exec(process.env.CREATE_INDEX);
const ask = (db) => db.prepare(process.env.QUERY).pluck().get();
const printDistinct = (answers) => console.log([...new Set(answers)].join("\n"));

function askAfresh() {
  const db = connect();
  const answer = ask(db);
  db.close();
  return answer;
}

async function askUntil(db, isOver) {
  const answers = new Set();
  while (!isOver()) {
    answers.add(ask(db));
    await setImmediate();
  }
  return answers;
}

const scenarios = {
  main_job: () => console.log(ask(indexed())),

  load_twice() {
    const db = indexed();
    console.log(ask(db));
    load(db);
    console.log(ask(db));
  },

  reopen() {
    indexed().close();
    printDistinct(Array.from({ length: 100 }, askAfresh));
  },

  async threads() {
    indexed().close();
    const workers = Array.from({ length: 4 }, () => once(new Worker(new URL(import.meta.url)), "message"));
    printDistinct((await Promise.all(workers)).flat(2));
  },

  async ctrl_c() {
    const db = indexed();
    let interrupted = false;
    process.on("SIGINT", () => (interrupted = true));
    console.log("ready");
    const answers = await askUntil(db, () => interrupted);
    console.log("interrupted");
    printDistinct(answers);
  },

  // Node.js installs its handler after the library is loaded, and without asking for the alternate signal stack.
  async many_signals() {
    const db = indexed();
    process.on("SIGHUP", () => {});
    let over = false;
    const sender = promisify(execFile)("sh", [
      "-c",
      `i=0; while [ $((i += 1)) -le 200000 ] && kill -HUP ${process.pid}; do :; done`,
    ]).finally(() => (over = true));
    printDistinct(await askUntil(db, () => over));
    await sender;
  },

  wrong_argument() {
    try {
      load(process.env.DATABASE);
    } catch (error) {
      console.log(error.name);
    }
  },
};

if (isMainThread) {
  await scenarios[process.argv[2]]();
} else {
  parentPort.postMessage(Array.from({ length: 50 }, askAfresh));
}
