_target_: mocks.Chatty
column: rounds
