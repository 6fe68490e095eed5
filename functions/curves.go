package functions

var curveFunctions = []*Function{}
