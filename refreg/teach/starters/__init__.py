"""Files for students to copy and finish. `refreg.teach.grade` grades each."""
