package faulttest

import (
	"bufio"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

var (
	kills  = flag.Int("kills", 200, "kills of a writer during a build or an optimize")
	victim = flag.String("victim", "", "for internal use: the database that a child process writes until it is killed")
)

const rowsOfVictim = 1000

var killedCommands = []string{optimize, rebuild, optimize, create}

func TestKilledWriter(t *testing.T) {
	sqltest.LimitSegments(t, 100)
	if *victim != "" {
		writeUntilKilled(t)
	}
	paths := []string{tempPath(t) + "?_sync=0&_journal=delete", tempPath(t) + "?_sync=0&_journal=wal"}
	for _, path := range paths {
		must(t, sqltest.Open(t, path, manyRows(rowsOfVictim), create).Close())
	}
	random, hits := rand.New(rand.NewPCG(uint64(*firstSeed), 0)), map[string]int{}
	for hit, attempt := 0, 0; hit < *kills && !t.Failed(); attempt++ {
		if attempt > 20**kills {
			t.Fatalf("only %d of %d kills met a command", hit, attempt)
		}
		path := paths[attempt%2]
		committed, command := killWriter(t, path, random)
		if command != "" {
			hit++
			hits[command]++
		}
		db := sqltest.Open(t, path)
		db.Want("1|1", "SELECT max(id) >= ?, count(*) = max(id) FROM t", committed)
		db.Want("ok", "PRAGMA integrity_check")
		if db.Text(state) == "" {
			db.Want("t", objectNames)
			db.Run(create)
		}
		db.WantSame(plainAnswer("rowid"), answer)
		db.Want("ok", state)
		db.Run("DELETE FROM t WHERE id > ?", rowsOfVictim)
		must(t, db.Close())
	}
	t.Log(hits)
}

// writeUntilKilled tells of each commit, and of the start and end of each command.
func writeUntilKilled(t *testing.T) {
	// With so small a cache, a command writes to the file long before it commits.
	db := sqltest.Open(t, *victim, "PRAGMA cache_size = 2")
	for round := *firstSeed; ; round++ {
		// Every segment gets a few dead rows, and one gets so many that it is merged.
		db.Run(`BEGIN; UPDATE t SET a = (a + 1) % 7, b = b || 'y' WHERE ? IN (id % 50, id / 20);
			INSERT INTO t(a, b) VALUES (1, 'x'); COMMIT`, round%50)
		fmt.Println("committed", db.Text("SELECT max(id) FROM t"))
		command := killedCommands[round%len(killedCommands)]
		if command == create {
			db.Run("DROP TABLE idx")
		}
		runAnnounced(db, command)
	}
}

func runAnnounced(db *sqltest.DB, command string) {
	fmt.Println("started", command)
	began := time.Now()
	db.Run(command)
	fmt.Println("ended", time.Since(began).Nanoseconds())
}

func TestKilledUpgrade(t *testing.T) {
	sqltest.LimitSegments(t, 100)
	if *victim != "" {
		upgradeUntilKilled(t)
	}
	original := oneIndexInFormat1(t)
	oldSchema := sqltest.Open(t, original).Text(definitions)
	random, hits := rand.New(rand.NewPCG(uint64(*firstSeed), 1)), map[string]int{}
	for hit, attempt := 0, 0; hit < *kills/4 && !t.Failed(); attempt++ {
		if attempt > 5**kills {
			t.Fatalf("only %d of %d kills met an upgrade", hit, attempt)
		}
		_, command := killWriter(t, original, random)
		db := sqltest.Open(t, original+victimSuffix+"?_sync=0")
		if command != "" {
			hit++
			hits[command+" left format "+db.Text(format)]++
		}
		if db.Text(format) == "1" {
			db.Want(oldSchema, definitions)
		}
		db.Want("ok", "PRAGMA integrity_check")
		db.Run("REPLACE INTO t(a, u) VALUES (1, 40)")
		wantRight(t, db, "rowid")
		db.Run(fmt.Sprint("PRAGMA journal_mode = ", []string{"wal", "delete"}[attempt%2]))
		must(t, db.Close())
	}
	t.Log(hits)
}

const victimSuffix = ".upgraded"

// upgradeUntilKilled upgrades a copy of the victim, and then puts format 1 back, over and over.
func upgradeUntilKilled(t *testing.T) {
	original, db := sqltest.Open(t, *victim), sqltest.Open(t, *victim+victimSuffix+"?_sync=0", "PRAGMA cache_size = 2")
	for round := *firstSeed; ; round++ {
		backUp(t, original, db)
		runAnnounced(db, []string{optimizeAll, optimize, optimizeAll, rebuild}[round%4])
	}
}

// killWriter returns the last row that the writer committed, and the command that it was killed in, or "".
func killWriter(t *testing.T, path string, random *rand.Rand) (committed int, command string) {
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$", "-victim", path, "-seed", fmt.Sprint(random.IntN(1000)))
	output, err := child.StdoutPipe()
	must(t, err)
	child.Stderr = child.Stdout
	must(t, child.Start())
	lastTook, killed := 0, false
	for lines := bufio.NewScanner(output); lines.Scan(); {
		switch word, rest, _ := strings.Cut(lines.Text(), " "); word {
		case "committed":
			committed, err = strconv.Atoi(rest)
		case "ended":
			command = ""
			lastTook, err = strconv.Atoi(rest)
		case "started":
			if command = rest; lastTook > 0 && !killed {
				time.Sleep(time.Duration(random.IntN(lastTook)))
				err, killed = child.Process.Kill(), true
			}
		default:
			t.Errorf("the writer said: %s", lines.Text())
		}
		must(t, err)
	}
	if err := child.Wait(); err == nil || !killed {
		t.Fatalf("the writer ended by itself: %v", err)
	}
	return committed, command
}
