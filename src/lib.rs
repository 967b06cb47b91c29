//! Saguaro runs Burroughs and Unisys mainframe programs on Linux.
