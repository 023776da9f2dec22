package storage

// AdviceSpace holds the ids of the suggestions that users have dismissed. Its number is part of the format.
const AdviceSpace SpaceID = 6
