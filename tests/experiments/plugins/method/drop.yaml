_target_: mocks.Mock
act: drop
notes: ${oc.env:MOCK_NOTES}
