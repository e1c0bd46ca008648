package sqltext

// Source returns the part of sql that its tokens cover, which must be at least one.
func Source(sql string, tokens []Token) string {
	last := tokens[len(tokens)-1]
	return sql[tokens[0].Start : last.Start+len(last.Text)]
}

// FirstList splits the first list in parentheses at its commas, and also returns what follows it.
func FirstList(tokens []Token) (items [][]Token, rest []Token) {
	depth, start := 0, 0
	for i, t := range tokens {
		switch {
		case t.Is("("):
			if depth++; depth == 1 {
				start = i + 1
			}
		case depth == 1 && t.Is(","):
			items, start = append(items, tokens[start:i]), i+1
		case t.Is(")"):
			if depth--; depth == 0 {
				return append(items, tokens[start:i]), tokens[i+1:]
			}
		}
	}
	return nil, nil
}
