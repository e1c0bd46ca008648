package report

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Update returns the page with the reports' figures in place of the old ones.
// Figures stand between "<!-- bench:NAME -->" and "<!-- /bench -->", where NAME
// is "targets", "setting" or a section. Of the sections named in order, those
// without a report keep their figures, which must come from the same setting.
func Update(page, setting string, order []string, reports []*Report) (string, error) {
	_, oldSetting, _, err := cutBlock(page, "setting")
	if err != nil {
		return "", err
	}
	_, oldSummary, _, err := cutBlock(page, "targets")
	if err != nil {
		return "", err
	}
	blocks := map[string]string{"setting": setting, "targets": summaryHeader}
	for _, name := range order {
		if i := slices.IndexFunc(reports, func(r *Report) bool { return r.Section == name }); i >= 0 {
			blocks[name] = reports[i].Details()
			blocks["targets"] += strings.Join(reports[i].targets, "")
			continue
		}
		if oldSetting != "" && oldSetting != setting {
			return "", errors.New("the page's other figures come from another machine, seed or version: update all sections in one run")
		}
		for row := range strings.Lines(oldSummary) {
			if strings.HasSuffix(row, sectionCell(name)+" |\n") {
				blocks["targets"] += row
			}
		}
	}
	for name, text := range blocks {
		before, _, after, err := cutBlock(page, name)
		if err != nil {
			return "", err
		}
		page = before + "\n" + text + "\n" + after
	}
	return page, nil
}

// cutBlock leaves the markers in before and after, and drops the blank lines around the block.
func cutBlock(page, name string) (before, block, after string, err error) {
	const end = "<!-- /bench -->"
	start := "<!-- bench:" + name + " -->\n"
	before, rest, _ := strings.Cut(page, start)
	block, after, found := strings.Cut(rest, end)
	if !found || strings.Contains(block, "<!-- bench:") {
		return "", "", "", fmt.Errorf("the page has no block from %s to %s", strings.TrimSpace(start), end)
	}
	return before + start, strings.TrimSuffix(strings.TrimPrefix(block, "\n"), "\n"), end + after, nil
}
