package formula

import "time"

// Calendar is a workbook's way of numbering days.
type Calendar struct {
	From1904 bool // day 0 is 1 January 1904, as in old Mac workbooks
}

// Days as the usual calendar numbers them.
const (
	firstTrueDay = 61      // 1 March 1900; Excel's earlier days follow a 29 February that never was
	day1904      = 1462    // 1 January 1904
	unixDay      = 25569   // 1 January 1970
	lastDay      = 2958465 // 31 December 9999
)

const secondsPerDay = 24 * 60 * 60

// offset is what must be added to a day's number to give the usual one.
func (c Calendar) offset() float64 {
	if c.From1904 {
		return day1904
	}
	return 0
}

// holds reports whether serial is a day that Excel numbers truly.
func (c Calendar) holds(serial float64) bool {
	return serial >= 0 && serial+c.offset() >= firstTrueDay && serial+c.offset() < lastDay+1
}

// Serial returns the number of a day, if Excel has a true one for it.
func (c Calendar) Serial(day time.Time) (float64, bool) {
	midnight := time.Date(day.Year(), day.Month(), day.Day(), 0, 0, 0, 0, time.UTC)
	serial := float64(midnight.Unix()/secondsPerDay+unixDay) - c.offset()
	return serial, c.holds(serial)
}

// day returns the day that holds serial.
func (c Calendar) day(serial float64) time.Time {
	return time.Unix((int64(serial+c.offset())-unixDay)*secondsPerDay, 0).UTC()
}
