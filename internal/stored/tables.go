package stored

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/migrations"
)

// The suffixes of an index's own tables and view.
const (
	metaSuffix = migrations.MetaSuffix
	dataSuffix = migrations.DataSuffix
	logSuffix  = migrations.LogSuffix
	sealSuffix = "_seal"
)

var tableSuffixes = []string{metaSuffix, dataSuffix, logSuffix}

// tables are the quoted, qualified names of an index's own tables.
type tables struct{ Meta, Data, Log string }

// createTables makes those of the index's tables that are missing.
func (x *Index) createTables() error {
	if err := x.refuseOthersTables(); err != nil {
		return err
	}
	for _, suffix := range tableSuffixes {
		err := x.conn.Exec("CREATE TABLE IF NOT EXISTS " + x.Schema.Qualify(x.Name+suffix) + migrations.Definition(suffix))
		if err != nil {
			return err
		}
	}
	return nil
}

// dropTables fails, with nothing changed, while another statement reads.
func (x *Index) dropTables() error {
	for _, suffix := range tableSuffixes {
		if err := x.conn.Exec("DROP TABLE IF EXISTS " + x.Schema.Qualify(x.Name+suffix)); err != nil {
			return err
		}
	}
	return nil
}

// hasCurrentTables reports whether all the tables exist, defined as this release would define them.
func (x *Index) hasCurrentTables() bool {
	return !slices.ContainsFunc(tableSuffixes, func(suffix string) bool { return !x.hasCurrentTable(suffix) })
}

func (x *Index) hasCurrentTable(suffix string) bool {
	o := x.Schema.Find(x.Name + suffix)
	return o.IsOrdinaryTable() && strings.HasSuffix(o.SQL, migrations.Definition(suffix))
}

// refuseOthersTables protects an object that has taken the name of a table that the index has lost.
func (x *Index) refuseOthersTables() error {
	for _, suffix := range tableSuffixes {
		o := x.Schema.Find(x.Name + suffix)
		if o == nil {
			continue
		}
		table, err := x.Schema.Table(o.Name)
		if err != nil {
			return err
		}
		if !canServeAs(table, suffix) {
			return fmt.Errorf("the %s %q is not as the index made it: rename or drop that %[1]s", o.Type, o.Name)
		}
	}
	return nil
}

// canServeAs reports whether a table works as the index's table with that suffix. A tool
// that copies a schema through a model of its own spells the definition differently.
func canServeAs(table *catalog.Table, suffix string) bool {
	if table == nil || table.WithoutRowid {
		return false
	}
	names := make([]string, len(table.Columns))
	for i, c := range table.Columns {
		names[i] = c.Name
	}
	if !migrations.HasColumns(suffix, names) {
		return false
	}
	if suffix != logSuffix {
		return true
	}
	id := table.Column("id")
	drawsTokens := strings.Contains(sqltext.Fold(table.Column("token").Default), "random()")
	return drawsTokens && id.Affinity == catalog.Blob && !id.NotNull && id != table.Alias
}
