package collect

// Count returns the number of selected rows without producing them.
func Count(s *Selection) (int64, error) { return s.Sets.Count(s.Counts) }
