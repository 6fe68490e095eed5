package xlsx

import "github.com/levysheet/levysheet/internal/workbook/markup"

// SharedStrings returns the workbook's table of texts, or tooMany if it is
// longer than limit.
func (p *Package) SharedStrings(limit int, tooMany error) ([]string, error) {
	name, err := p.Related(p.Workbook, "sharedStrings")
	if name == "" {
		return nil, err
	}
	data, err := p.Part(name)
	if err != nil {
		return nil, err
	}
	var texts []string
	var buffer []byte
	s := markup.NewScanner(data, 0)
	for s.Child(0); s.Child(1); {
		if len(texts) == limit {
			return nil, tooMany
		}
		if s.Is("si") {
			buffer = s.RichText(buffer[:0])
			texts = append(texts, markup.CellText(buffer))
		}
	}
	if s.Err() != nil {
		return nil, Damaged(name, s.Err())
	}
	return texts, nil
}
