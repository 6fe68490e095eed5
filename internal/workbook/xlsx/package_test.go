package xlsx_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"maps"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	wt "github.com/levysheet/levysheet/internal/workbook/workbooktest"
	"github.com/levysheet/levysheet/internal/workbook/xlsx"
)

// bookWith returns a small workbook with some parts added or replaced.
func bookWith(t *testing.T, changes map[string]string) []byte {
	t.Helper()
	parts := wt.Parts(t, wt.One(wt.Cells{"A1": "é"}).Bytes(t))
	maps.Copy(parts, changes)
	return wt.Zip(t, parts)
}

// claiming returns a zip whose directory says that its one part has a size. The
// part is empty, so only a check that comes before unpacking can object.
func claiming(t *testing.T, size uint64) []byte {
	t.Helper()
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	_, err := archive.CreateRaw(&zip.FileHeader{Name: "padding", Method: zip.Deflate, UncompressedSize64: size})
	wt.Must(t, errors.Join(err, archive.Close()))
	return file.Bytes()
}

func open(t *testing.T, file []byte) *xlsx.Package {
	t.Helper()
	p, err := xlsx.Read(file)
	wt.Must(t, err)
	return p
}

func written(t *testing.T, p *xlsx.Package) []byte {
	t.Helper()
	var file bytes.Buffer
	wt.Must(t, p.Write(&file))
	return file.Bytes()
}

func TestReadSaysWhatAFileIsInstead(t *testing.T) {
	const compound = "\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1"
	for want, file := range map[string][]byte{
		"empty":                      nil,
		"not an .xlsx":               []byte("a,b\n1,2\n"),
		"old .xls":                   []byte(compound),
		"password":                   []byte(compound + strings.Join(strings.Split("EncryptedPackage", ""), "\x00") + "\x00"),
		"cut short":                  bookWith(t, nil)[:300],
		"not an Excel workbook":      wt.Zip(t, map[string]string{"a.txt": "a"}),
		"twice":                      bookWith(t, map[string]string{"XL/workbook.xml": "<a/>"}),
		"unpacks to more than 64 MB": claiming(t, 65<<20),
	} {
		if _, err := xlsx.Read(file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestPartsComeAsUTF8(t *testing.T) {
	const want = `<?xml version="1.0" encoding="UTF-8"?><a>é</a>`
	wide, err := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(strings.Replace(want, "UTF-8", "UTF-16", 1))
	wt.Must(t, err)
	for _, stored := range []string{wide, `<?xml version="1.0" encoding="windows-1252"?><a>` + "\xE9</a>"} {
		if got, err := open(t, bookWith(t, map[string]string{"a.xml": stored})).Part("A.xml"); err != nil || string(got) != want {
			t.Errorf("got %q (%v)", got, err)
		}
	}
}

func TestBindingTwiceChangesNothing(t *testing.T) {
	p := open(t, bookWith(t, nil))
	first, err := p.Bind()
	wt.Must(t, err)
	p = open(t, written(t, p))
	if second, err := p.Bind(); err != nil || first != 1 || second != 1 || p.Changed() {
		t.Errorf("cm is %d and then %d (%v); changed is %v", first, second, err, p.Changed())
	}
}

func TestForgetAddinUndoesReferToAddin(t *testing.T) {
	file := bookWith(t, nil)
	p := open(t, file)
	wt.Must(t, p.ReferToAddin())
	wt.Must(t, p.ForgetAddin())
	if changed := wt.ChangedParts(t, file, written(t, p)); len(changed) > 0 {
		t.Errorf("changed %v", changed)
	}
}

func TestDynamicArraysKeepsOtherMetadata(t *testing.T) {
	p := open(t, bookWith(t, map[string]string{"xl/metadata.xml": `<metadata><metadataTypes count="1"><metadataType name="XLRICHVALUE"/></metadataTypes>` +
		`<futureMetadata name="XLRICHVALUE" count="1"><bk/></futureMetadata><valueMetadata count="1"><bk><rc t="1" v="0"/></bk></valueMetadata></metadata>`}))
	_, err := p.Relate(p.Workbook, p.Namespaces().Relationships+"/sheetMetadata", "xl/metadata.xml")
	wt.Must(t, err)
	cm, err := p.DynamicArrays()
	wt.Must(t, err)
	got := wt.Parts(t, written(t, p))["xl/metadata.xml"]
	const want = `<cellMetadata count="1"><bk><rc t="2" v="0"/></bk></cellMetadata><valueMetadata count="1"><bk><rc t="1" v="0"/>`
	if cm != 1 || !strings.Contains(got, want) || !strings.Contains(got, `<metadataTypes count="2"><metadataType name="XLRICHVALUE"/>`) {
		t.Errorf("cm is %d in %s", cm, got)
	}
}
