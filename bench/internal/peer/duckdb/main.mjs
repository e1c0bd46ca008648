// DuckDB behind the line protocol that ../process.go describes.
import { createInterface } from 'node:readline';
import { DuckDBInstance, version } from '@duckdb/node-api';

const connection = await (await DuckDBInstance.create(':memory:')).connect();

/** @type {import('@duckdb/node-api').DuckDBPreparedStatement[]} */
let statements = [];

/** @type {Record<string, (argument: string) => Promise<string>>} */
const commands = {
  async load(script) {
    await connection.run(script);
    return `DuckDB ${version().replace(/^v/, '')}`;
  },

  async queries(list) {
    statements = [];
    for (const sql of list.split('\t')) statements.push(await connection.prepare(sql));
    return 'ok';
  },

  async run(count) {
    const answers = [];
    const start = process.hrtime.bigint();
    for (const statement of statements.slice(0, Number(count))) {
      answers.push((await statement.runAndReadAll()).value(0, 0));
    }
    return [process.hrtime.bigint() - start, ...answers].join(' ');
  },
};

for await (const line of createInterface({ input: process.stdin })) {
  const space = line.indexOf(' ');
  console.log(await commands[line.slice(0, space)](line.slice(space + 1)));
}
