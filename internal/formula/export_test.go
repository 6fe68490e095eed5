package formula

import (
	"maps"
	"slices"
)

// Builtins returns the names of the Excel functions that can be evaluated, in order.
func Builtins() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(builtins)), func(name string) bool { return name == spillFunction || name == singleFunction })
}
