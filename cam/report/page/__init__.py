"""The HTML report: one self-contained page for a job, and an index for a batch."""
