package markup

import (
	"strings"
	"testing"
)

const document = "<?xml version='1.0'?><!-- <x> --><p:a r:id = 'x&amp;>' on=\"true\">\r\n<p:b/><b n='2'>1&lt;<![CDATA[&lt;]]>&#x32;</b ></p:a>"

func TestParse(t *testing.T) {
	root, err := Parse([]byte(document))
	if err != nil {
		t.Fatal(err)
	}
	if root.Prefix() != "p:" || root.Attr(":id") != "x&>" || !root.Flag("on") || len(root.All("b")) != 2 || root.Text() != "\n1<&lt;2" {
		t.Errorf("read %q, %q, %d children and %q", root.Prefix(), root.Attr(":id"), len(root.All("b")), root.Text())
	}
	empty, full := root.Children[0], root.Children[1]
	got := string(root.Edited(full.SetAttr("n", ""), full.SetContent("x"), empty.SetAttr("m", `"`), empty.Append("y"), root.SetAttr("on", "0")))
	if want := `on="0">` + "\r\n" + `<p:b m="&quot;">y</p:b><b>x</b ></p:a>`; !strings.HasSuffix(got, want) {
		t.Errorf("edited to %s", got)
	}
}

func TestEveryTruncationIsAnError(t *testing.T) {
	for end := range len(document) {
		if _, err := Parse([]byte(document[:end])); err == nil {
			t.Errorf("%q was accepted", document[:end])
		}
	}
}

func TestCellTextSurvivesEscaping(t *testing.T) {
	for _, text := range []string{"<&>\"'", "a\r\nb\x01\x1f", "_x0041_ _x005F_ _xABCD_ _x12", "_x0041\x01", "é€😀\uFFFF"} {
		root, err := Parse([]byte("<t>" + EscapeCell(text) + "</t>"))
		if err != nil {
			t.Fatal(err)
		}
		if got := CellText([]byte(root.Text())); got != text {
			t.Errorf("%q comes back as %q", text, got)
		}
	}
}
