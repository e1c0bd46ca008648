// DuckDB, in memory, behind the line protocol that ../program.go describes.
// It loads a script, and a query is a statement whose columns are integers.
import { createInterface } from 'node:readline';
import { DuckDBInstance, version } from '@duckdb/node-api';

const connection = await (await DuckDBInstance.create(':memory:')).connect();
const lines = createInterface({ input: process.stdin })[Symbol.asyncIterator]();

/**
 * @param {string} sql
 * @returns {Promise<string>}
 */
async function run(sql) {
  const statement = await connection.prepare(sql);
  const start = process.hrtime.bigint();
  const result = await statement.runAndReadAll();
  const took = process.hrtime.bigint() - start;
  let digest = 0n;
  for (const value of result.getRows().flat()) digest = BigInt.asIntN(64, digest * 1000003n + BigInt(value));
  return `${took} ${digest}`;
}

for await (const line of lines) {
  const [command, argument] = line.split('\t');
  if (command === 'load') {
    await connection.run(argument);
    console.log(`DuckDB ${version().replace(/^v/, '')}`);
    continue;
  }
  const replies = [];
  for (let i = 0; i < Number(argument); i++) replies.push(await run((await lines.next()).value));
  console.log(replies.join(' '));
}
