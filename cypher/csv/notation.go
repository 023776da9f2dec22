package csv

// Notation reads the numbers or dates of one column. What the caller leaves open, it takes from the values that
// can be read in only one way: 2,5 settles 1,234, and 25/12/2025 settles 03/04/2025. So show it the first
// values before asking for any. Where nothing settles a value, the error names the flag that does.
type Notation struct {
	// DecimalMark is '.' or ',', or 0 if it is not known.
	DecimalMark byte
	// Order is that of a date in figures which does not start with a year of four. It may be empty.
	Order DateOrder
	// FirstYear, if not 0, starts the hundred years in which a year of two figures falls.
	FirstYear int
	// LikelyMark, if not 0, is the decimal mark that the rest of the file suggests. It settles only a value
	// whose other reading would be odd: a fraction in a column of integers, or thousands in one of floats.
	LikelyMark byte

	sawPoint, sawComma bool // as the decimal mark
	sawThousands       bool // set apart by the other of the two
	sawBothOrders      bool
	// assumedPoint is the first value such as 1.234 that was read with a decimal point for want of evidence.
	assumedPoint string
	sawOrder     DateOrder
	orderFrom    string // the value that showed it
}

// DateOrder is the order of day, month and year.
type DateOrder string

// The orders.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
	YearFirst  DateOrder = "ymd"
)

// Rewind keeps what the values so far have shown, and forgets what was assumed in reading them.
func (n *Notation) Rewind() { n.assumedPoint = "" }

// ShownMarks reports which decimal marks the values so far have been seen to use.
func (n *Notation) ShownMarks() (point, comma bool) { return n.sawPoint, n.sawComma }
