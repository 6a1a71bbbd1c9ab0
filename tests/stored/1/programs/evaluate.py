from gaterl.runners import evaluate, generate

evaluation = evaluate(generate("small", days=10), ["greedy", "threshold"])
print(evaluation.difference("threshold", "greedy"))
