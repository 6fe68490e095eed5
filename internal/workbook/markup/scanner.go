// Package markup reads XML with the byte offset of everything in it, so that a
// caller can change one value and keep every other byte. encoding/xml gives no
// offsets for attributes, loses prefixes, and is too slow for a sheet of a
// million cells.
//
// Names are matched without their prefixes, which makes transitional and
// strict workbooks look alike.
package markup

import (
	"bytes"
	"errors"
	"fmt"
)

// maxDepth bounds the nesting of elements.
const maxDepth = 256

// Tag is the start tag of an element.
type Tag struct {
	Start, End int  // its offsets
	Empty      bool // it is <a/>, and so the whole element

	text    []byte
	nameEnd int // in text
	local   int // where the name starts in text, after any prefix
}

// Is reports whether the element has the given name.
func (t *Tag) Is(name string) bool { return string(t.text[t.local:t.nameEnd]) == name }

// Prefix returns the element's prefix with its colon, or "".
func (t *Tag) Prefix() string { return string(t.text[1:t.local]) }

// attribute is one attribute of a Tag. start includes the space before it.
type attribute struct {
	name, value []byte
	start, end  int
}

// attributes yields the attributes, with their offsets in t.text.
func (t *Tag) attributes(yield func(attribute) bool) {
	for at := t.nameEnd; ; {
		open := at
		for open < len(t.text) && t.text[open] != '"' && t.text[open] != '\'' {
			open++
		}
		if open == len(t.text) {
			return
		}
		end := open + 1 + bytes.IndexByte(t.text[open+1:], t.text[open])
		first, last := at, open
		for first < last && isSpace(t.text[first]) {
			first++
		}
		for last > first && (t.text[last-1] == '=' || isSpace(t.text[last-1])) {
			last--
		}
		if end == open || !yield(attribute{t.text[first:last], t.text[open+1 : end], at, end + 1}) {
			return
		}
		at = end + 1
	}
}

// Attributes yields each attribute's name, with its prefix, and its raw value.
func (t *Tag) Attributes(yield func(name, value []byte) bool) {
	for a := range t.attributes {
		if !yield(a.name, a.value) {
			return
		}
	}
}

// Attr returns an attribute's value, or "". A name such as ":id" matches any prefix.
func (t *Tag) Attr(name string) string {
	for a := range t.attributes {
		if string(a.name) == name || name[0] == ':' && bytes.HasSuffix(a.name, []byte(name)) {
			return string(unescape(nil, a.value))
		}
	}
	return ""
}

// Flag reports whether a boolean attribute is true.
func (t *Tag) Flag(name string) bool {
	value := t.Attr(name)
	return value == "1" || value == "true"
}

// AppendWithout appends the tag to text, less some attributes and its closing > or />.
func (t *Tag) AppendWithout(text []byte, drop func(name []byte) bool) []byte {
	text = append(text, t.text[:t.nameEnd]...)
	for a := range t.attributes {
		if !drop(a.name) {
			text = append(text, t.text[a.start:a.end]...)
		}
	}
	return text
}

// Scanner walks the elements of a document in order.
type Scanner struct {
	Tag // the start tag that Child last found

	data    []byte
	at      int
	open    [][]byte // the names of the elements that enclose at
	closing int      // where the last element to end had its end tag
	err     error
}

// NewScanner returns a scanner at an offset of data: 0, or a start tag's.
func NewScanner(data []byte, at int) *Scanner { return &Scanner{data: data, at: at} }

// MoveTo starts afresh at another offset.
func (s *Scanner) MoveTo(at int) { *s = Scanner{data: s.data, at: at, open: s.open[:0]} }

// Err returns the first fault that was found.
func (s *Scanner) Err() error { return s.err }

// Depth returns the number of open elements, with the current Tag's.
func (s *Scanner) Depth() int { return len(s.open) }

// Ends returns where the last element to end has its end tag, and where that stops.
func (s *Scanner) Ends() (contentEnd, end int) { return s.closing, s.at }

// Child advances to the next child of the element that is open at depth, and
// skips whatever lies deeper. It returns false once that element has ended.
// The root is the child of depth 0.
func (s *Scanner) Child(depth int) bool {
	for s.err == nil && len(s.open) >= depth {
		if s.step(nil) && len(s.open) == depth+1 {
			return true
		}
		if s.at == len(s.data) && len(s.open) == 0 {
			break
		}
	}
	return false
}

// RichText appends the text of the current si or is element, less its phonetic guides.
func (s *Scanner) RichText(text []byte) []byte {
	for depth := s.Depth(); s.Child(depth); {
		if s.Is("t") {
			text = s.Text(text)
		} else if s.Is("r") {
			text = s.RichText(text)
		}
	}
	return text
}

// Skip reads to the end of the element that is open at depth, if there is one.
func (s *Scanner) Skip(depth int) {
	for s.err == nil && len(s.open) >= max(depth, 1) {
		s.step(nil)
	}
}

// Text reads the current element to its end, and appends its text to buffer.
func (s *Scanner) Text(buffer []byte) []byte {
	for depth := len(s.open); s.err == nil && depth > 0 && len(s.open) >= depth; {
		s.step(&buffer)
	}
	return buffer
}

func (s *Scanner) fail(problem string) bool {
	s.err = fmt.Errorf("%s at byte %d", problem, s.at)
	return false
}

// step reads up to the end of the next piece of markup, and reports whether
// that was a start tag.
func (s *Scanner) step(text *[]byte) bool {
	if s.Empty && s.at == s.End && s.closing != s.End {
		s.open, s.closing = s.open[:len(s.open)-1], s.End
		return false
	}
	length := 0
	if s.at == len(s.data) || s.data[s.at] != '<' { // most tags follow another
		length = bytes.IndexByte(s.data[s.at:], '<')
	}
	if length < 0 || s.at+length+1 == len(s.data) {
		if s.at = len(s.data); len(s.open) > 0 {
			s.err = errors.New("the XML stops before its end")
		}
		return false
	}
	if text != nil && length > 0 {
		*text = unescape(*text, s.data[s.at:s.at+length])
	}
	s.at += length
	switch rest := s.data[s.at:]; {
	case rest[1] == '/':
		return s.endTag(rest)
	case rest[1] == '?':
		s.skipPast("?>")
	case rest[1] != '!':
		return s.startTag(rest)
	case bytes.HasPrefix(rest, []byte("<!--")):
		s.skipPast("-->")
	case bytes.HasPrefix(rest, []byte("<![CDATA[")):
		s.at += len("<![CDATA[")
		if content := s.skipPast("]]>"); text != nil {
			*text = append(*text, content...)
		}
	default:
		s.fail("a document type, which no workbook has,")
	}
	return false
}

func (s *Scanner) skipPast(end string) []byte {
	content, _, found := bytes.Cut(s.data[s.at:], []byte(end))
	if !found {
		s.fail("markup that is never closed")
		return nil
	}
	s.at += len(content) + len(end)
	return content
}

func (s *Scanner) startTag(rest []byte) bool {
	nameEnd, local := 1, 1
	for ; nameEnd < len(rest) && !endsName(rest[nameEnd]); nameEnd++ {
		if rest[nameEnd] == ':' {
			local = nameEnd + 1
		}
	}
	end := nameEnd
	for quote := byte(0); end < len(rest) && (rest[end] != '>' || quote != 0); end++ {
		if b := rest[end]; b == quote {
			quote = 0
		} else if quote == 0 && (b == '"' || b == '\'') {
			quote = b
		}
	}
	switch {
	case end == len(rest) || nameEnd == local:
		return s.fail("a broken tag")
	case len(s.open) == maxDepth:
		return s.fail(fmt.Sprintf("elements nested more than %d deep", maxDepth))
	}
	s.Tag = Tag{Start: s.at, End: s.at + end + 1, Empty: rest[end-1] == '/', text: rest[:end+1], nameEnd: nameEnd, local: local}
	s.open, s.at = append(s.open, rest[1:nameEnd]), s.End
	return true
}

func (s *Scanner) endTag(rest []byte) bool {
	const problem = "an end tag that matches no start tag"
	if len(s.open) == 0 || !bytes.HasPrefix(rest[len("</"):], s.open[len(s.open)-1]) {
		return s.fail(problem)
	}
	end := len("</") + len(s.open[len(s.open)-1])
	for end < len(rest) && isSpace(rest[end]) {
		end++
	}
	if end == len(rest) || rest[end] != '>' {
		return s.fail(problem)
	}
	s.open, s.closing, s.at = s.open[:len(s.open)-1], s.at, s.at+end+1
	return false
}

func isSpace(b byte) bool  { return b == ' ' || b == '\n' || b == '\r' || b == '\t' }
func endsName(b byte) bool { return b == '>' || b == '/' || isSpace(b) }
