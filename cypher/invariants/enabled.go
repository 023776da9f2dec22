//go:build invariants

package invariants

// Enabled says whether this build checks its invariants.
const Enabled = true
