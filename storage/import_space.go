package storage

// ImportSpace holds how far each import that can resume has come. Its number is part of the format.
const ImportSpace SpaceID = 11
