# Download or simulate the inputs that are missing. Compute nodes often have no internet.
checkpoint fetch:
    input:
        fetch_inputs,
    output:
        receipt=files.fetch_marker,
    log:
        layout.logs / "fetch.log",
    localrule: True
    conda:
        "../../envs/anchorrep.yaml"
    threads: 1
    resources:
        **wiring.requests("fetch"),
    params:
        job=wiring.command,
    shell:
        "exec {params.job} fetch --log={log:q}"


# Read one matrix of all samples, once, and write each tissue's part of it.
rule split:
    input:
        split_inputs,
    output:
        receipt=files.receipt("split"),
        parts=directory(files.parts),
    log:
        layout.logs / "split.log",
    conda:
        "../../envs/anchorrep.yaml"
    threads: 1
    resources:
        **wiring.requests("split"),
    params:
        job=wiring.command,
    shell:
        "exec {params.job} split --log={log:q}"


# Write tissues/<tissue>.h5. A tissue with too few samples has none, so the output is the receipt.
rule prepare:
    input:
        prepare_inputs,
    output:
        receipt=files.receipt("prepare", "{tissue}"),
    log:
        layout.logs / "prepare" / "{tissue}.log",
    conda:
        "../../envs/anchorrep.yaml"
    threads: 1
    resources:
        **wiring.requests("prepare"),
    params:
        job=wiring.command,
    shell:
        "exec {params.job} prepare --tissue={wildcards.tissue:q} --log={log:q}"


# Judge the tissues together, before either analysis starts.
rule survey:
    input:
        survey_inputs,
    output:
        receipt=files.receipt("survey"),
        tables=files.table_files("survey"),
    log:
        layout.logs / "survey.log",
    localrule: True
    conda:
        "../../envs/anchorrep.yaml"
    threads: 1
    resources:
        **wiring.requests("survey"),
    params:
        job=wiring.command,
    shell:
        "exec {params.job} survey --log={log:q}"
