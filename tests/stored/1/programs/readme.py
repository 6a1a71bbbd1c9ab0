from gaterl.formats import read_scenario
from gaterl.runners import assign

result = assign(read_scenario("my-airport"), method="policy")
print(result.score.contact_share)
