// Package manifest describes the add-in to Excel. It generates manifest.xml
// and functions.json from the function registry.
package manifest

// ID identifies the add-in to Excel. Saved workbooks refer to it, so it never
// changes.
const ID = "698ceff1-e8ce-4f34-865f-791307752a3e"
