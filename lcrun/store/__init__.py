"""Run folders: their records, locks and checkpoint files, and the migration of old formats."""
