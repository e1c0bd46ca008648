// Package faulttest holds only tests. They show that an index stays equal to its
// table through writes, schema changes, damage, full disks and killed processes.
//
// They are short by default. For a long run:
//
//	TMPDIR=/dev/shm go test ./test/faulttest -run TestHistories -steps 1000000 -timeout 0
//
// A history has 200 steps and a seed of its own, counted from -seed. So two processes can share
// a run, with -steps 500000 each and -seed 2501 for the second. -seed N -steps 200 repeats one history.
package faulttest
