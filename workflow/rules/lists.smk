# Find the shared genes and the targets, and set aside the chunks that no longer fit them.
checkpoint plan:
    input:
        plan_inputs,
    output:
        receipt=files.receipt("plan"),
        plan=layout.plan,
        genes=layout.genes,
    log:
        layout.logs / "plan.log",
    localrule: True
    conda:
        "../../envs/anchorrep.yaml"
    threads: 1
    resources:
        **wiring.requests("plan"),
    params:
        job=wiring.command,
    shell:
        "exec {params.job} plan --log={log:q}"


# Choose lambda and fit along gamma, for one chunk of targets in one tissue.
rule fit:
    input:
        fit_inputs,
    output:
        chunk=layout.chunk("{tissue}", "{chunk}"),
    log:
        files.fit_log("{tissue}", "{chunk}"),
    conda:
        "../../envs/anchorrep.yaml"
    threads: wiring.fit_threads
    resources:
        **wiring.requests("fit"),
    params:
        job=wiring.command,
    shell:
        "exec {params.job} fit --tissue={wildcards.tissue:q} --chunk={wildcards.chunk}"
        " --threads={threads} --log={log:q}"


# One tissue's fits alone: ask for <results>/fits/<tissue>.done.
rule fit_tissue:
    input:
        tissue_chunks,
    output:
        touch(files.fit_marker("{tissue}")),
    localrule: True


# List each target's best genes in one tissue, under every ranking.
rule rank:
    input:
        rank_inputs,
    output:
        receipt=files.receipt("rank", "{tissue}"),
    log:
        layout.logs / "rank" / "{tissue}.log",
    conda:
        "../../envs/anchorrep.yaml"
    threads: wiring.rank_threads
    resources:
        **wiring.requests("rank"),
    params:
        job=wiring.command,
    shell:
        "exec {params.job} rank --tissue={wildcards.tissue:q} --threads={threads} --log={log:q}"


# Count how often the lists replicate.
rule tally:
    input:
        tally_inputs,
    output:
        receipt=files.receipt("tally"),
        replication=report(
            layout.tables / "replication.tsv", caption="../report/table.rst", category="Tables"
        ),
        tables=[path for path in files.table_files("tally") if path.name != "replication.tsv"],
    log:
        layout.logs / "tally.log",
    conda:
        "../../envs/anchorrep.yaml"
    threads: 1
    resources:
        **wiring.requests("tally"),
    params:
        job=wiring.command,
    shell:
        "exec {params.job} tally --log={log:q}"
