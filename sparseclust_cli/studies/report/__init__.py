"""From stored rows to summaries, verdicts, tables and figures."""
