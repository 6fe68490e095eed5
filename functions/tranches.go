package functions

var trancheFunctions = []*Function{}
