// Package conntest tests what a host can do to one connection through SQLite's C API: give it an authorizer,
// functions, collations or limits, drop its modules, or replace its database.
//
// Each test runs on the SQLite that is linked in, which is the newest, and on the system's library, which
// on Debian 12 is 3.40. For changesets, the newest is built again with the session extension, once, in dist/test.
// The tests need Linux, where a process can hold them all.
package conntest
