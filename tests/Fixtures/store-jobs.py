#!/usr/bin/env python3
"""Stores a job of every command with a build that is to be released, as fixtures: store-jobs.py PATH/TO/shuttle

Run it from the root of the repository. It writes finished-RELEASE.json, and running-RELEASE.json, which holds each job as
Redis's append-only file had it just before its result was written. Each fixture has the reports that the release gave.
"""
import base64, glob, json, os, subprocess, sys, tempfile, time

# For each job: its arguments, and the fields of its report that any release must compute alike.
JOBS = {
    'bounds': ('bounds examples/czech.csv --margins all-4 --cells small', 'cells'),
    'proof': ('bounds examples/czech.csv --margins all-4 --cells small --proof {work}/proof --save {work}/state', 'cells'),
    'verify': ('verify examples/czech.csv --margins all-4 --proof {work}/proof', 'cells'),
    'audit': ('audit --release examples/clinics.csv --small 2', 'disclosure'),
    'protect': ('protect examples/visits.csv --small 2 --output {work}/published.csv', 'complete'),
    'margins': ('protect examples/visits.csv --small 2 --choose-margins', 'complete'),
    'count': ('count examples/oesophageal.csv --margins all-2', 'tables exact'),
    'enumerate': ('enumerate examples/oesophageal.csv --margins all-2', 'tableCount'),
    'test': ('test examples/oesophageal.csv --margins all-2 --statistic g2', 'df exact'),
    'tests': ('test {work}/loci.gen --seed 1', 'complete'),
    'sample': ('sample examples/czech.csv --margins all-4 --samples 3 --seed 1', 'tableCount seed'),
    'impute': ('impute examples/czech.csv --margins all-4 --fit all-5 --cells small --samples 200 --seed 1', 'samples seed'),
    'basis': ('basis examples/vlach-xy.csv --margins all-1', 'size'),
}
LOCI = 'Two loci\nA\nB\nPop\n' + ''.join(f'p, 0{1 + i % 2}0{1 + i % 3} 0{1 + i // 4}02\n' for i in range(8))
REDIS, SILO, GATEWAY = 29371, 29372, 29373


def commands(path):
    with open(path, 'rb') as file:
        while line := file.readline():
            yield [file.read(int(file.readline()[1:]) + 2)[:-2] for _ in range(int(line[1:]))]


def replay(log, running):
    """The jobs' hashes. With `running`, a job's writes end before the first that holds any of its result.

    Large results of units are left out, as a full Redis would leave them out.
    """
    hashes, ended = {}, set()
    for name, key, *values in (command for command in log if len(command) > 1):
        name, key = name.decode().upper(), key.decode()
        if name == 'RENAME':
            hashes[values[0].decode()] = hashes.pop(key)
        elif name == 'UNLINK' and not running:
            hashes.pop(key, None)
        elif name == 'HSET' and key.startswith('{shuttle}:') and not key.endswith(':silos'):
            for field, value in zip(values[::2], values[1::2]):
                job = field.decode() if key.endswith(':jobs') else key.split(':')[-1]
                if running and field.startswith((b'result:', b'tables:')):
                    ended.add(job)
                if job not in ended and not (':journal:' in key and len(value) > 999):
                    hashes.setdefault(key, {})[field.decode()] = base64.b64encode(value).decode()
    return hashes


program = sys.argv[1]
release = subprocess.check_output([program, '--version'], text=True).strip().split('+')[0]
with tempfile.TemporaryDirectory() as work:
    with open(f'{work}/loci.gen', 'w') as loci:
        loci.write(LOCI)
    os.environ['SHUTTLE_CLUSTER'] = f'127.0.0.1:{REDIS}'
    servers = [subprocess.Popen(command.split(), stdout=subprocess.DEVNULL) for command in (
        f'redis-server --bind 127.0.0.1 --port {REDIS} --dir {work} --appendonly yes --appendfsync always',
        f'{program} silo --threads 1 --port {SILO} --gateway-port {GATEWAY}')]
    try:
        time.sleep(20)
        reports = {}
        for job, (arguments, _) in JOBS.items():
            reports[job] = json.loads(subprocess.check_output(
                [program, *arguments.format(work=work).split(), '--job-id', job, '--format', 'json']))
            for field in ('seconds', 'run'):
                reports[job].pop(field, None)
        log = list(commands(glob.glob(f'{work}/appendonlydir/*.incr.aof')[0]))
    finally:
        for server in servers:
            server.kill()

recomputed = {job: {field: reports[job][field] for field in fields.split()} for job, (_, fields) in JOBS.items()}
for name, active, results in (('finished', [], reports), ('running', list(JOBS), recomputed)):
    with open(f'tests/Fixtures/{name}-{release}.json', 'w') as fixture:
        json.dump({'active': active, 'hashes': replay(log, bool(active)), 'results': results}, fixture, separators=(',', ':'))
