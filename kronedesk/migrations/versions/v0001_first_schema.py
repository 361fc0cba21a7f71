"""The first schema. It is released: change the tables in a new revision, never here."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "access_token",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("role", sa.String(), nullable=False),
        sa.Column("bank", sa.String(), nullable=True),
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("revoked_at", sa.DateTime(), nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_access_token"),
        sa.UniqueConstraint("sha256", name="uq_access_token_sha256"),
    )
    op.create_table(
        "contingency_order",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("benchmark", sa.String(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("reason", sa.String(), nullable=False),
        sa.Column("ordered_at", sa.DateTime(), nullable=False),
        sa.Column("last_publication_id", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_contingency_order"),
        sa.UniqueConstraint("benchmark", "date", name="uq_contingency_order_benchmark_date"),
    )
    op.create_table(
        "correction_mark",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("last_file_id", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_correction_mark"),
    )
    op.create_table(
        "curve_build",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("built_at", sa.DateTime(), nullable=False),
        sa.Column("quotes", sa.String(), nullable=False),
        sa.Column("settings", sa.String(), nullable=False),
        sa.Column("closing_days", sa.String(), nullable=False),
        sa.Column("discount_factors", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_curve_build"),
    )
    op.create_index("ix_curve_build_date", "curve_build", ["date"])
    op.create_table(
        "curve_mark",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("last_quote_id", sa.Integer(), nullable=False),
        sa.Column("last_fixing_id", sa.Integer(), nullable=False),
        sa.Column("last_publication_id", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_curve_mark"),
    )
    op.create_table(
        "job_run",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("runner", sa.String(), nullable=False),
        sa.Column("ran_at", sa.DateTime(), nullable=False),
        sa.Column("last_ran_at", sa.DateTime(), nullable=False),
        sa.Column("actions", sa.Integer(), nullable=False),
        sa.Column("failure", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_job_run"),
    )
    op.create_index("ix_job_run_runner", "job_run", ["runner"])
    op.create_table(
        "loan_run",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("parameters", sa.String(), nullable=False),
        sa.Column("inputs", sa.String(), nullable=False),
        sa.Column("stamp", sa.String(), nullable=False),
        sa.Column("days_path", sa.String(), nullable=False),
        sa.Column("matches_path", sa.String(), nullable=False),
        sa.Column("days", sa.Integer(), nullable=False),
        sa.Column("loans", sa.Integer(), nullable=False),
        sa.Column("updated_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_loan_run"),
        sa.UniqueConstraint("parameters", name="uq_loan_run_parameters"),
    )
    op.create_table(
        "pending_correction",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("benchmark", sa.String(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.Column("arrived_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_pending_correction"),
    )
    op.create_table(
        "publication",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("benchmark", sa.String(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("due_at", sa.DateTime(), nullable=False),
        sa.Column("published_at", sa.DateTime(), nullable=False),
        sa.Column("late", sa.Boolean(), nullable=False),
        sa.Column("methodology", sa.String(), nullable=False),
        sa.Column("reason", sa.String(), nullable=True),
        sa.Column("last_file_id", sa.Integer(), nullable=False),
        sa.Column("rule", sa.String(), nullable=False),
        sa.Column("inputs", sa.String(), nullable=False),
        sa.Column("index_value", sa.String(), nullable=True),
        sa.Column("index_base_date", sa.Date(), nullable=True),
        sa.Column("index_before", sa.String(), nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_publication"),
        sa.UniqueConstraint(
            "benchmark", "date", "revision", name="uq_publication_benchmark_date_revision"
        ),
    )
    op.create_table(
        "source_file",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("sha256", sa.String(), nullable=False),
        sa.Column("options", sa.String(), nullable=False),
        sa.Column("received_at", sa.DateTime(), nullable=False),
        sa.Column("rows", sa.Integer(), nullable=False),
        sa.Column("new", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_source_file"),
    )
    op.create_index("ix_source_file_sha256", "source_file", ["sha256"])
    op.create_table(
        "stress_job",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("request", sa.String(), nullable=False),
        sa.Column("status", sa.String(), nullable=False),
        sa.Column("done", sa.Integer(), nullable=False),
        sa.Column("total", sa.Integer(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=True),
        sa.Column("message", sa.String(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("alive_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_stress_job"),
    )
    op.create_table(
        "stress_part",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("days_path", sa.String(), nullable=False),
        sa.Column("participants_path", sa.String(), nullable=False),
        sa.Column("failed_path", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_stress_part"),
    )
    op.create_table(
        "stress_run",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("definition", sa.String(), nullable=False),
        sa.Column("inputs", sa.String(), nullable=False),
        sa.Column("facts", sa.String(), nullable=False),
        sa.Column("complete", sa.Boolean(), nullable=False),
        sa.Column("started_at", sa.DateTime(), nullable=False),
        sa.Column("used_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_stress_run"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_stress_run_definition", "stress_run", ["definition"])
    op.create_table(
        "account_day",
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("path", sa.String(), nullable=False),
        sa.Column("first_row", sa.Integer(), nullable=False),
        sa.Column("rows", sa.Integer(), nullable=False),
        sa.Column("digest", sa.String(), nullable=False),
        sa.Column("participants", sa.String(), nullable=False),
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["source_id"], ["source_file.id"], name="fk_account_day_source_id"),
        sa.PrimaryKeyConstraint("day", name="pk_account_day"),
    )
    op.create_index("ix_account_day_source_id", "account_day", ["source_id"])
    op.create_table(
        "contribution",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.Column("benchmark", sa.String(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("bank", sa.String(), nullable=False),
        sa.Column("tenor", sa.String(), nullable=False),
        sa.Column("rate", sa.Float(), nullable=False),
        sa.Column("volume_ore", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["file_id"], ["source_file.id"], name="fk_contribution_file_id"),
        sa.PrimaryKeyConstraint("id", name="pk_contribution"),
    )
    op.create_index("ix_contribution_benchmark_date", "contribution", ["benchmark", "date"])
    op.create_index("ix_contribution_file_id", "contribution", ["file_id"])
    op.create_table(
        "error_log",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("publication_id", sa.Integer(), nullable=False),
        sa.Column("tenor", sa.String(), nullable=False),
        sa.Column("published", sa.String(), nullable=True),
        sa.Column("corrected", sa.String(), nullable=True),
        sa.Column("reason", sa.String(), nullable=False),
        sa.Column("logged_at", sa.DateTime(), nullable=False),
        sa.Column("last_file_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["publication_id"], ["publication.id"], name="fk_error_log_publication_id"
        ),
        sa.PrimaryKeyConstraint("id", name="pk_error_log"),
    )
    op.create_index("ix_error_log_publication_id", "error_log", ["publication_id"])
    op.create_table(
        "market_quote",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("curve", sa.String(), nullable=False),
        sa.Column("instrument", sa.String(), nullable=False),
        sa.Column("tenor", sa.String(), nullable=False),
        sa.Column("quote", sa.Float(), nullable=False),
        sa.Column("start_date", sa.Date(), nullable=True),
        sa.Column("end_date", sa.Date(), nullable=True),
        sa.ForeignKeyConstraint(["file_id"], ["source_file.id"], name="fk_market_quote_file_id"),
        sa.PrimaryKeyConstraint("id", name="pk_market_quote"),
    )
    op.create_index("ix_market_quote_curve_date", "market_quote", ["curve", "date"])
    op.create_index("ix_market_quote_date", "market_quote", ["date"])
    op.create_table(
        "official_fixing",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.Column("benchmark", sa.String(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("tenor", sa.String(), nullable=False),
        sa.Column("rate", sa.Float(), nullable=False),
        sa.ForeignKeyConstraint(["file_id"], ["source_file.id"], name="fk_official_fixing_file_id"),
        sa.PrimaryKeyConstraint("id", name="pk_official_fixing"),
    )
    op.create_index("ix_official_fixing_benchmark_date", "official_fixing", ["benchmark", "date"])
    op.create_index("ix_official_fixing_file_id", "official_fixing", ["file_id"])
    op.create_table(
        "payment_day",
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("path", sa.String(), nullable=False),
        sa.Column("first_row", sa.Integer(), nullable=False),
        sa.Column("rows", sa.Integer(), nullable=False),
        sa.Column("digest", sa.String(), nullable=False),
        sa.Column("participants", sa.String(), nullable=False),
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.Column("value", sa.BigInteger(), nullable=False),
        sa.Column("last_time", sa.Integer(), nullable=False),
        sa.Column("marked", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["source_id"], ["source_file.id"], name="fk_payment_day_source_id"),
        sa.PrimaryKeyConstraint("day", name="pk_payment_day"),
    )
    op.create_index("ix_payment_day_source_id", "payment_day", ["source_id"])
    op.create_table(
        "policy_rate",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("current_account", sa.Float(), nullable=False),
        sa.Column("lending", sa.Float(), nullable=True),
        sa.ForeignKeyConstraint(["file_id"], ["source_file.id"], name="fk_policy_rate_file_id"),
        sa.PrimaryKeyConstraint("id", name="pk_policy_rate"),
    )
    op.create_index("ix_policy_rate_file_id", "policy_rate", ["file_id"])
    op.create_table(
        "published_rate",
        sa.Column("publication_id", sa.Integer(), nullable=False),
        sa.Column("tenor", sa.String(), nullable=False),
        sa.Column("rate", sa.String(), nullable=False),
        sa.Column("method", sa.String(), nullable=False),
        sa.Column("contributors", sa.Integer(), nullable=False),
        sa.Column("volume", sa.String(), nullable=True),
        sa.Column("largest_share", sa.Float(), nullable=True),
        sa.Column("trades", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(
            ["publication_id"], ["publication.id"], name="fk_published_rate_publication_id"
        ),
        sa.PrimaryKeyConstraint("publication_id", "tenor", name="pk_published_rate"),
    )
    op.create_table(
        "stress_day",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("fingerprint", sa.String(), nullable=False),
        sa.Column("loan_places", sa.LargeBinary(), nullable=False),
        sa.Column("part_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["part_id"], ["stress_part.id"], name="fk_stress_day_part_id"),
        sa.ForeignKeyConstraint(["run_id"], ["stress_run.id"], name="fk_stress_day_run_id"),
        sa.PrimaryKeyConstraint("run_id", "day", name="pk_stress_day"),
    )
    op.create_index("ix_stress_day_part_id", "stress_day", ["part_id"])
    op.create_table(
        "trade_report",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.Column("bank", sa.String(), nullable=False),
        sa.Column("trade_id", sa.String(), nullable=False),
        sa.Column("trade_date", sa.Date(), nullable=False),
        sa.Column("settlement_date", sa.Date(), nullable=False),
        sa.Column("maturity_date", sa.Date(), nullable=False),
        sa.Column("side", sa.String(), nullable=False),
        sa.Column("amount_ore", sa.BigInteger(), nullable=False),
        sa.Column("rate", sa.Float(), nullable=False),
        sa.Column("sector", sa.Integer(), nullable=False),
        sa.Column("currency", sa.String(), nullable=False),
        sa.Column("rate_type", sa.String(), nullable=False),
        sa.Column("instrument", sa.String(), nullable=False),
        sa.Column("counterparty", sa.String(), nullable=False),
        sa.Column("country", sa.String(), nullable=False),
        sa.Column("intragroup", sa.Boolean(), nullable=False),
        sa.Column("monetary_policy", sa.Boolean(), nullable=False),
        sa.Column("arms_length", sa.Boolean(), nullable=False),
        sa.Column("status", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["file_id"], ["source_file.id"], name="fk_trade_report_file_id"),
        sa.PrimaryKeyConstraint("id", name="pk_trade_report"),
    )
    op.create_index("ix_trade_report_file_id", "trade_report", ["file_id"])
    op.create_index("ix_trade_report_trade_date", "trade_report", ["trade_date"])
    op.create_index("ix_trade_report_trade_id", "trade_report", ["trade_id"])
