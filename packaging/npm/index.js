"use strict";

const path = require("node:path");

function getLoadablePath() {
  return path.join(__dirname, "quorum");
}

function load(connection) {
  if (typeof connection?.loadExtension !== "function") {
    throw new TypeError("load() needs a connection with a loadExtension method, such as better-sqlite3's Database");
  }
  connection.loadExtension(getLoadablePath());
}

module.exports = { getLoadablePath, load };
