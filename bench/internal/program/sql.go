package program

import (
	"fmt"
	"strconv"
	"strings"
)

// SQL makes a query for the Host's lasting connection. Its right answer is that of no rows.
// An argument is an int, an int64, a float64, or a string without tabs and line breaks.
func SQL(statement string, arguments ...any) Query {
	line := append([]byte("kept\t"), statement...)
	for _, argument := range arguments {
		switch value := argument.(type) {
		case int:
			line = strconv.AppendInt(append(line, "\ti"...), int64(value), 10)
		case int64:
			line = strconv.AppendInt(append(line, "\ti"...), value, 10)
		case float64:
			line = strconv.AppendFloat(append(line, "\tr"...), value, 'g', -1, 64)
		case string:
			line = append(append(line, "\tt"...), value...)
		default:
			panic(fmt.Sprintf("cannot bind a %T", argument))
		}
	}
	return Query{Line: string(line)}
}

// OnFreshConnection returns the Host's query with opening, loading the extension and closing in its time.
func (q Query) OnFreshConnection() Query {
	return Query{"fresh" + strings.TrimPrefix(q.Line, "kept"), q.Want}
}

// Do has the Host run statements whose results do not matter.
func (p *Program) Do(statements ...string) error {
	for _, statement := range statements {
		if _, err := p.Value(statement); err != nil {
			return err
		}
	}
	return nil
}

// Value returns the one integer that a statement gives in the Host.
func (p *Program) Value(statement string, arguments ...any) (int64, error) {
	_, answers, err := p.Record(SQL(statement, arguments...))
	if err != nil {
		return 0, fmt.Errorf("%w, in %.100s", err, statement)
	}
	return answers[0], nil
}
