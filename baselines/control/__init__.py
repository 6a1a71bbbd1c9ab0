"""Methods for gate control: a published plan, holds and tows, under the objective `cost`."""
