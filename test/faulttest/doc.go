// Package faulttest holds only tests. They show that an index stays equal to its
// table through writes, schema changes, damage, full disks and killed processes.
//
// They are short by default. For a long run:
//
//	go test ./test/faulttest -run TestHistories -steps 1000000 -timeout 0
package faulttest
