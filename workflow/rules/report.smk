# Write the few tables that see both analyses, and the provenance, which marks the tables as complete.
rule conclude:
    input:
        conclude_inputs,
    output:
        receipt=files.receipt("conclude"),
        tables=files.table_files("conclude"),
        provenance=report(layout.provenance, caption="../report/provenance.rst", category="Provenance"),
    log:
        layout.logs / "conclude.log",
    conda:
        "../../envs/anchorrep.yaml"
    threads: 1
    resources:
        **wiring.requests("conclude"),
    params:
        job=wiring.command,
    shell:
        "exec {params.job} conclude --log={log:q}"


# Draw the figures and write report.html.
rule report:
    input:
        report_inputs,
    output:
        receipt=files.receipt("report"),
        curves=[
            report(path, caption="../report/replication.rst", category="Replication")
            for path in files.plot_files()
            if path.name == "replication.png"
        ],
        plots=[path for path in files.plot_files() if path.name != "replication.png"],
        html=report(layout.report, caption="../report/report.rst", category="Replication"),
    log:
        layout.logs / "report.log",
    conda:
        "../../envs/anchorrep.yaml"
    threads: wiring.report_threads
    resources:
        **wiring.requests("report"),
    params:
        job=wiring.command,
    shell:
        "exec {params.job} report --threads={threads} --log={log:q}"
