// Package call reads the arguments of the SQL functions: predicates and their lists, options, prototypes and T.
// It gives plain values, and knows no table.
package call
