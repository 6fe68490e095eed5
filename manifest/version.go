package manifest

// Version is the add-in's version. It rises whenever functions.json changes,
// because Excel otherwise keeps its cached copy for a day.
const Version = "1.0.0.0"
