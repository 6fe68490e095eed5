package functions

var contractFunctions = []*Function{}
