package section

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/database"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

func similarUsers(r *Run, out *report.Report) error {
	ratings, err := r.Sources.Ratings()
	if err != nil {
		return err
	}
	db, err := r.newTable("CREATE TABLE ratings(userId INTEGER, movieId INTEGER)",
		"INSERT INTO ratings VALUES (?, ?)", each(ratings, func(rating []string) []any { return []any{rating[0], rating[1]} }),
		`CREATE INDEX by_user ON ratings(userId, movieId);
		CREATE INDEX by_movie ON ratings(movieId, userId);
		CREATE VIRTUAL TABLE idx USING bitmap_index(ratings, movieId, key=userId)`)
	if err != nil {
		return err
	}
	const best = " ORDER BY matches DESC, id LIMIT 10"
	selfJoin := digestRanking(`SELECT theirs.userId AS id, count(*) AS matches FROM ratings mine JOIN ratings theirs USING (movieId)
		WHERE mine.userId = ?1 AND theirs.userId <> ?1 GROUP BY theirs.userId` + best)
	similar := digestRanking("SELECT id, matches FROM similar(?1, 1) WHERE id <> ?1" + best)
	users := slices.Compact(each(ratings, func(rating []string) string { return rating[0] }))
	random, topTen := workload.Random(r.Seed, "users"), duel{name: "The ten most similar users"}
	for range 5 * workload.Queries {
		user, err := strconv.Atoi(users[random.IntN(len(users))])
		if err != nil {
			return fmt.Errorf("a user of the ratings: %w", err)
		}
		topTen.add(database.Ask(selfJoin, user), database.Ask(similar, user))
	}
	o, err := r.fight(topTen, db, db, duelTable(out, "On MovieLens", "Self-join"))
	out.AtLeast("The ten most similar users: speed against a self-join with GROUP BY", o.speedup(), 20)
	return err
}
