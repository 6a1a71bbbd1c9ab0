import gymnasium

env = gymnasium.make("gaterl.envs:GateAssignment-v0", scenarios="small", observation="image")
images, info = env.reset(seed=0)
over, served = False, 0
while not over:
    gate = info["action_mask"].argmax()  # the first legal gate: the greedy rule
    images, reward, over, _, info = env.step(gate)
    served += reward
