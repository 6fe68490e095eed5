package markup

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// maxElements bounds a document that is held as a tree.
const maxElements = 1 << 20

// Element is an element of a small document.
type Element struct {
	Tag
	ContentEnd, ElementEnd int // the offsets of its end tag
	Children               []*Element

	data []byte
}

// Parse returns the root of a document.
func Parse(data []byte) (*Element, error) {
	s := NewScanner(data, 0)
	if !s.Child(0) {
		return nil, cmp.Or(s.Err(), errors.New("there is no XML in it"))
	}
	count := 0
	var read func() *Element
	read = func() *Element {
		e := &Element{Tag: s.Tag, data: data}
		for depth := s.Depth(); s.Child(depth); {
			if count++; count > maxElements {
				s.fail(fmt.Sprintf("more than %d elements", maxElements))
				break
			}
			e.Children = append(e.Children, read())
		}
		e.ContentEnd, e.ElementEnd = s.Ends()
		return e
	}
	root := read()
	return root, s.Err()
}

// All returns the elements at the end of a path of names below e, which may be nil.
func (e *Element) All(path ...string) []*Element {
	switch {
	case e == nil:
		return nil
	case len(path) == 0:
		return []*Element{e}
	}
	var found []*Element
	for _, child := range e.Children {
		if child.Is(path[0]) {
			found = append(found, child.All(path[1:]...)...)
		}
	}
	return found
}

// First returns the first of All, or nil.
func (e *Element) First(path ...string) *Element {
	if found := e.All(path...); len(found) > 0 {
		return found[0]
	}
	return nil
}

// Text returns the text inside e.
func (e *Element) Text() string {
	s := NewScanner(e.data, e.Start)
	s.Child(0)
	return string(s.Text(nil))
}

// Edit replaces the bytes from Start to End with Text.
type Edit struct {
	Start, End int
	Text       string
}

// Remove returns the edit that removes e.
func (e *Element) Remove() Edit { return Edit{e.Start, e.ElementEnd, ""} }

// SetContent returns the edit that replaces what is inside e.
func (e *Element) SetContent(content string) Edit {
	if e.Empty {
		return e.Append(content)
	}
	return Edit{e.End, e.ContentEnd, content}
}

// Append returns the edit that adds content at the end of e.
func (e *Element) Append(content string) Edit {
	if e.Empty {
		return Edit{e.End - len("/>"), e.End, ">" + content + "</" + string(e.text[1:e.nameEnd]) + ">"}
	}
	return Edit{e.ContentEnd, e.ContentEnd, content}
}

// SetAttr returns the edit that sets an attribute, or removes it if value is "".
func (t *Tag) SetAttr(name, value string) Edit {
	edit := Edit{Start: t.Start + t.nameEnd, End: t.Start + t.nameEnd}
	for a := range t.attributes {
		if string(a.name) == name {
			edit.Start, edit.End = t.Start+a.start, t.Start+a.end
			break
		}
		edit.Start, edit.End = t.Start+a.end, t.Start+a.end
	}
	if value != "" {
		edit.Text = " " + name + `="` + Escape(value) + `"`
	}
	return edit
}

// Apply returns a copy of data with the edits made. They must not overlap.
// Insertions at one place keep their order.
func Apply(data []byte, edits ...Edit) []byte {
	slices.SortStableFunc(edits, func(a, b Edit) int { return cmp.Or(a.Start-b.Start, a.End-b.End) })
	size := len(data)
	for _, e := range edits {
		size += len(e.Text) - (e.End - e.Start)
	}
	edited, done := make([]byte, 0, size), 0
	for _, e := range edits {
		edited, done = append(append(edited, data[done:e.Start]...), e.Text...), e.End
	}
	return append(edited, data[done:]...)
}

// Edited returns the whole document that e is in, with the edits made.
func (e *Element) Edited(edits ...Edit) []byte { return Apply(e.data, edits...) }
