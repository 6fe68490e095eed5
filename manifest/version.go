package manifest

//go:generate go test -run TestVersionRisesWithTheContents -count=1 . -raise

// Version is the add-in's version. It must rise whenever functions.json or the
// manifest changes, because Excel otherwise keeps its cached copies for a day.
// A test fails until "go generate ./manifest" has raised it.
const Version = "1.0.2.0"

// contentsDigest identifies the contents that Version stands for.
const contentsDigest = "a21befb19c7d0145"
