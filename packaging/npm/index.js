"use strict";

const fs = require("node:fs");
const path = require("node:path");

function getLoadablePath() {
  const libraries = path.join(__dirname, "lib");
  const platform = `${process.platform}-${process.arch}`;
  if (!fs.existsSync(path.join(libraries, platform))) {
    const others = fs.readdirSync(libraries).join(", ");
    throw new Error(`this sqlite-quorum package has no library for ${platform}, only for ${others}: build one with "make package"`);
  }
  return path.join(libraries, platform, "quorum");
}

function load(connection) {
  if (typeof connection?.loadExtension !== "function") {
    throw new TypeError("load() needs a connection with a loadExtension method, such as better-sqlite3's Database");
  }
  connection.loadExtension(getLoadablePath());
}

module.exports = { getLoadablePath, load };
