_target_: mocks.Mock
act: blind
notes: ${oc.env:MOCK_NOTES}
