"""What slang's typed tree of the source shows: its traps, arrays, pulled nets and memory files."""
