_target_: mocks.Mock
act: raise
notes: ${oc.env:MOCK_NOTES}
