/** Returns the path of the library, without the suffix that SQLite adds. Throws if there is none for this platform. */
export function getLoadablePath(): string;

/** Loads the extension into a connection, such as better-sqlite3's Database. */
export function load(connection: { loadExtension(path: string): unknown }): void;
