from gaterl.runners import JobsFailed, evaluate, generate

try:
    evaluation = evaluate(generate("small", 4), ["greedy", "random"], workers=2, out="runs/mine")
except JobsFailed as error:
    print(error.failures)  # a reason for each job's name
    evaluation = error.finished  # the other methods, or None
print(evaluation.summary("greedy").value.mean)
