_target_: mocks.Mock
act: die
notes: ${oc.env:MOCK_NOTES}
