// Package xlsx opens a workbook as the zip of parts that it is, changes some
// parts, and writes it with all the others copied byte for byte. excelize
// rewrites most parts on saving: it corrupts strict workbooks and drops what it
// does not know, such as in-cell checkboxes.
//
// A part is named by its path in the zip, such as "xl/workbook.xml".
package xlsx

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/zip"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/levysheet/levysheet/internal/workbook/markup"
)

// Limits, which are checked from the zip's directory before anything is unpacked.
const (
	// MaxUnpacked is the most bytes that all parts together may hold.
	MaxUnpacked = 1 << 30
	maxParts    = 1 << 16
	// Real sheets shrink about tenfold. Beyond smallUnpacked bytes, parts that
	// have shrunk more than maxRatio times are padding.
	smallUnpacked = 64 << 20
	maxRatio      = 100
)

// compression is the level at which changed parts are packed. The default
// takes half as long again, for a file that is a little smaller.
const compression = 2

// Package is a workbook's parts. Reading is safe from many goroutines; changing is not.
type Package struct {
	// Workbook is the name of the main part, usually "xl/workbook.xml".
	Workbook string

	parts   []*part
	byName  map[string]*part // names in lower case
	comment string
	changed bool
}

type part struct {
	name   string
	packed *zip.File // nil if it was added
	data   []byte    // nil unless it was added or replaced
}

// Open reads the workbook at path. Its errors name the file.
func Open(path string) (*Package, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s does not exist; check the name and the folder", path)
	case err == nil && info.IsDir():
		return nil, fmt.Errorf("%s is a folder; name a workbook", path)
	case err == nil && info.Size() > MaxUnpacked:
		return nil, fmt.Errorf("%s is larger than the limit of %d MB; split the workbook", path, MaxUnpacked>>20)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", path, errors.Unwrap(err))
	}
	p, err := Read(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return p, nil
}

// Read opens a workbook that is in memory, and keeps data.
func Read(data []byte) (*Package, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, notZip(data)
	}
	if err := checkSize(archive.File, len(data)); err != nil {
		return nil, err
	}
	p := &Package{byName: map[string]*part{}, comment: archive.Comment}
	for _, file := range archive.File {
		if p.Has(file.Name) {
			return nil, Damaged(file.Name, errors.New("it is in the file twice"))
		}
		p.add(&part{name: file.Name, packed: file})
	}
	if p.Workbook, err = p.Related("", "officeDocument"); err != nil {
		return nil, err
	}
	switch {
	case strings.HasSuffix(p.Workbook, ".bin"):
		return nil, errors.New("this is a binary .xlsb workbook; save it as .xlsx or .xlsm")
	case p.Workbook == "" || !p.Has(contentTypes):
		return nil, errors.New("this zip file is not an Excel workbook; save it from your spreadsheet as .xlsx")
	}
	return p, nil
}

// notZip says what a file is instead.
func notZip(data []byte) error {
	const compoundFile = "\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1"
	const encryptedStream = "E\x00n\x00c\x00r\x00y\x00p\x00t\x00e\x00d\x00P\x00a\x00c\x00k\x00a\x00g\x00e\x00"
	switch compound := bytes.HasPrefix(data, []byte(compoundFile)); {
	case compound && bytes.Contains(data, []byte(encryptedStream)):
		return errors.New("the workbook is protected by a password; save a copy without one")
	case compound:
		return errors.New("this is an old .xls workbook; save it as .xlsx or .xlsm")
	case len(data) == 0:
		return errors.New("the file is empty; save the workbook again")
	case bytes.HasPrefix(data, []byte("PK")):
		return errors.New("the workbook is cut short or damaged; copy or save it again")
	}
	return errors.New("this is not an .xlsx or .xlsm workbook; open it in Excel and save it as one")
}

func checkSize(files []*zip.File, packed int) error {
	if len(files) > maxParts {
		return fmt.Errorf("the workbook has %d parts and the limit is %d; split it", len(files), maxParts)
	}
	limit, total := uint64(min(MaxUnpacked, max(smallUnpacked, maxRatio*packed))), uint64(0)
	for _, file := range files {
		if total += min(file.UncompressedSize64, limit+1); total > limit {
			return fmt.Errorf("the workbook unpacks to more than %d MB, the limit for a file of its size; split it, or save it again from Excel", limit>>20)
		}
	}
	return nil
}

// Damaged returns the error for a part that cannot be understood.
func Damaged(name string, cause error) error {
	return fmt.Errorf("the workbook's part %s is damaged: %w; open the workbook in Excel and save it again", name, cause)
}

// key is how part names are compared: some writers use backslashes or another case.
func key(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

func (p *Package) add(added *part) {
	p.parts = append(p.parts, added)
	p.byName[key(added.name)] = added
}

// Has reports whether a part exists.
func (p *Package) Has(name string) bool { return p.byName[key(name)] != nil }

// Names returns the names of all parts, in the zip's order.
func (p *Package) Names() []string {
	names := make([]string, len(p.parts))
	for i, part := range p.parts {
		names[i] = part.name
	}
	return names
}

// Changed reports whether any part has been added, replaced or removed.
func (p *Package) Changed() bool { return p.changed }

// Comment returns the zip file's comment.
func (p *Package) Comment() string { return p.comment }

// SetComment replaces the zip file's comment.
func (p *Package) SetComment(comment string) {
	p.comment, p.changed = comment, p.changed || comment != p.comment
}

// Part returns the content of a part, which the caller must not change. XML
// comes as UTF-8, whatever it was stored in.
func (p *Package) Part(name string) ([]byte, error) {
	part := p.byName[key(name)]
	switch {
	case part == nil:
		return nil, Damaged(name, errors.New("it is missing"))
	case part.data != nil:
		return part.data, nil
	}
	data, err := unpack(part.packed)
	if err == nil && (strings.HasSuffix(key(name), ".xml") || strings.HasSuffix(key(name), ".rels")) {
		data, err = toUTF8(data)
	}
	if err != nil {
		return nil, Damaged(name, err)
	}
	return data, nil
}

func unpack(file *zip.File) ([]byte, error) {
	reader, err := file.Open()
	if err != nil {
		return nil, err
	}
	data := make([]byte, file.UncompressedSize64)
	if _, err = io.ReadFull(reader, data); err == nil {
		_, err = io.Copy(io.Discard, reader) // the size and the checksum are checked at the end
	}
	return data, errors.Join(err, reader.Close())
}

var declaredEncoding = regexp.MustCompile(`^(<\?xml[^>]*encoding\s*=\s*["'])([^"']*)`)

func toUTF8(data []byte) ([]byte, error) {
	var decoder transform.Transformer
	if bytes.HasPrefix(data, []byte("\xFF\xFE")) || bytes.HasPrefix(data, []byte("\xFE\xFF")) {
		decoder = unicode.BOMOverride(transform.Nop)
	} else if match := declaredEncoding.FindSubmatch(data); match != nil && !bytes.HasPrefix(bytes.ToUpper(match[2]), []byte("UTF")) {
		encoding, err := htmlindex.Get(string(match[2]))
		if err != nil {
			return nil, fmt.Errorf("its encoding %.40q is unknown", match[2])
		}
		decoder = encoding.NewDecoder()
	} else {
		return data, nil
	}
	data, _, err := transform.Bytes(decoder, data)
	return declaredEncoding.ReplaceAll(data, []byte("${1}UTF-8")), err
}

// XML returns the root element of a small part.
func (p *Package) XML(name string) (*markup.Element, error) {
	data, err := p.Part(name)
	if err != nil {
		return nil, err
	}
	root, err := markup.Parse(data)
	if err != nil {
		return nil, Damaged(name, err)
	}
	return root, nil
}

// Put replaces a part, or adds one that needs no content type of its own.
func (p *Package) Put(name string, data []byte) {
	if !p.Has(name) {
		p.add(&part{name: name})
	}
	if data == nil {
		data = []byte{}
	}
	p.byName[key(name)].data, p.changed = data, true
}

func (p *Package) drop(name string) {
	if dropped := p.byName[key(name)]; dropped != nil {
		p.parts = slices.DeleteFunc(p.parts, func(other *part) bool { return other == dropped })
		delete(p.byName, key(name))
		p.changed = true
	}
}

// Write writes the workbook. The same parts always give the same bytes.
func (p *Package) Write(w io.Writer) error {
	archive := zip.NewWriter(w)
	archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) { return flate.NewWriter(w, compression) })
	if err := archive.SetComment(p.comment); err != nil {
		return err
	}
	for _, part := range p.parts {
		if err := part.write(archive); err != nil {
			return err
		}
	}
	return archive.Close()
}

func (part *part) write(archive *zip.Writer) error {
	switch {
	case strings.HasSuffix(part.name, "/"): // a folder, whose packed form cannot be copied
		_, err := archive.CreateHeader(&zip.FileHeader{Name: part.name})
		return err
	case part.data == nil:
		return archive.Copy(part.packed)
	}
	excelsDate := time.Date(1980, time.January, 1, 0, 0, 0, 0, time.UTC)
	w, err := archive.CreateHeader(&zip.FileHeader{Name: part.name, Method: zip.Deflate, Modified: excelsDate})
	if err == nil {
		_, err = w.Write(part.data)
	}
	return err
}
